# Cube, star and centre. Option: star (inscribed, circumscribed or face_centred).
kind: central_composite
