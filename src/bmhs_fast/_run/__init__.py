"""One call: its options and limits, its best selection and bound, its progress, and its checked result."""
