"""What decides where the effort goes. No bound depends on anything here being right."""
