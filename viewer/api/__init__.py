"""The functions that `brotscope` exports, and what they return."""
