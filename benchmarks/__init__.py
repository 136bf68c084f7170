"""Speed, memory and quality, beside a peer. docs/benchmarks.md has the commands and results."""
