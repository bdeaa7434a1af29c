"""The three-dimensional adjustment of a network. Here each station or observation is a row."""
