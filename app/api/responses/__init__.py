"""Lists, errors and the results of jobs, as clients get them."""
