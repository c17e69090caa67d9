"""What `check` does: anyone's answer is completed to a schedule with times, and then judged."""
