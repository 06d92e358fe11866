"""The event simulator, which runs every failure law and every option of a structure."""
