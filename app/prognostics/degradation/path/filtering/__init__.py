"""The Kalman filter of a path, in two forms that a test keeps in agreement.

`kalman` and `signal_filter` follow one part in plain floats, which is quickest for one sample.
`batch_filter` follows many parts under many parameters in arrays, which is quickest for a search.
"""
