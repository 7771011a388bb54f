"""The former home of these names."""

from popcli.readers.guess.surveys.cells import holds_amounts as holds_amounts
from popcli.readers.plain.surveys.cells import amounts as amounts
