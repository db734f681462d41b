"""What every other part uses: errors, messages, array types, the Dask runner and the compiler."""
