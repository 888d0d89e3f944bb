"""What every other package needs: errors, decisions, wording and the place of the install."""
