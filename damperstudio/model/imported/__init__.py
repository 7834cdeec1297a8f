"""A building that comes from an ETABS or SAP2000 file: the plain description of it, and the model item."""
