"""What a search leaves behind: the solution, its files, its figures and its checks."""
