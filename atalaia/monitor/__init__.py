"""What is happening in a city: clusters followed from night to night, and trends."""
