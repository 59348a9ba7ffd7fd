"""The colouring relaxation: degree classes that can be, whichever edges are deleted to make them."""
