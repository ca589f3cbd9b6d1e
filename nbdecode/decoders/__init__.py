"""The decoders, a class per file. Import them from `nbdecode`."""
