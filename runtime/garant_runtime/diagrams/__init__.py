"""Binary decision diagrams: how they are built, ordered, kept and evaluated."""
