"""The stored formats, each declared once. Only migrations.py knows the older ones."""
