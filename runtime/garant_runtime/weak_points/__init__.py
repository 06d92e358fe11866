"""Why a system goes down: cut sets and importance."""
