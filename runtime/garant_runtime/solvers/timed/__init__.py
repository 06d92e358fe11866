"""The steady state with `holdup` and `switchover`, whose fixed times no Markov chain can follow by itself."""
