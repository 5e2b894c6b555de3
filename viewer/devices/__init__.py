"""Finding and opening devices, building programs, and sharing work among them."""
