"""The part beyond the paper that concerns noise with a memory."""
