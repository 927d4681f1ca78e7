"""The twin map, charts and controls: the only Streamlit code in the package."""
