"""The published methods: ZG redundancy and its forecast, the spectrum, functional stability, protection levels."""
