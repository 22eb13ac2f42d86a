"""The public routes. Every handler is a coroutine, because the store is read on the event loop alone."""
