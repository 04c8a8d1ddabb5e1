"""What a pixel buffer needs only sometimes. A board loads each part at its first use."""
