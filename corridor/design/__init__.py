"""Design questions, each answered by rating the network again."""
