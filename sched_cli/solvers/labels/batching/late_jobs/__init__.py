"""Late jobs in bounded parallel batches, where release dates, lengths and due dates agree."""
