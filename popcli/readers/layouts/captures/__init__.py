"""Capture histories, from columns, from MARK files and from logs."""
