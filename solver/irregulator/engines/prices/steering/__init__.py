"""What decides where the effort goes. The code outside this folder checks each choice that is made here."""
