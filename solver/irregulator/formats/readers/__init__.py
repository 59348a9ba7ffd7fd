"""One file for each format. A reader is told its layout, and refuses what does not fit."""
