"""Reading a request's parameters, body and files."""
