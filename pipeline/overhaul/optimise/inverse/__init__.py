"""The inverse question: how far can one variable go before a requirement is no longer met?"""
