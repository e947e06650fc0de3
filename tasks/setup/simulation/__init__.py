"""The demo's simulated banking system. Its banks are invented, and one seed fixes every figure."""
