"""Speed and calibration, each shown as figures from one run."""
