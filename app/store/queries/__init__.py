"""The queries, one file for each table or small group of tables."""
