"""The same equations as the assembled matrix, eliminated in a better order."""
