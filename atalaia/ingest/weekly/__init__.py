"""Any dated table or line list, read as a history of cases for the weekly picture."""
