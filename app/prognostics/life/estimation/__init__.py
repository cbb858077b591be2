"""From life records to a best fit, a posterior and a predictive life."""
