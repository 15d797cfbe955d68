"""From a question to its result: arguments, uploads, streams and replies."""
