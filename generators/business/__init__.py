"""The business written: exposure, premiums and bulk losses."""
