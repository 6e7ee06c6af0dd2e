"""Speed and memory, each as a ratio to a plainer piece of work in the same run."""
