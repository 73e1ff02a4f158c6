"""Tables that users bring, stored archives, and writing a file whole or not at all."""
