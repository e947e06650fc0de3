"""The model `contagion`, with its charts and its words."""
