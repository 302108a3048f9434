"""Reading only the nearby part of a file of buildings."""
