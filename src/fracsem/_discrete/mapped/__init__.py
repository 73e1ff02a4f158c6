"""Small dense systems on elements that are mapped toward singular points."""
