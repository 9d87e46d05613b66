"""What a pickle needs in order to load."""

import io
import pickle


def imports_of(model):
    found = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(module)
            return super().find_class(module, name)

    Spy(io.BytesIO(pickle.dumps(model))).load()
    return found
