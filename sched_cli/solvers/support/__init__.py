"""What several algorithms share: bounds, conditions, kernels, labels and linear programs."""
