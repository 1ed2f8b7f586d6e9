"""Commands that turn published weights into the files that Tidemark reads."""
