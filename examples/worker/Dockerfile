# A worker with a Python model. This image has never been built or run.
# Beside this file, put your model.py and the tailbound-*.tgz that `npm pack` writes.
FROM node:24-slim
RUN apt-get update && apt-get install --yes --no-install-recommends python3 tini && rm -rf /var/lib/apt/lists/*
COPY tailbound-*.tgz /tmp/
RUN npm install --global /tmp/tailbound-*.tgz
WORKDIR /model
COPY model.py .
USER node
# tini reaps whatever the model leaves behind.
ENTRYPOINT ["tini", "--", "tailbound", "worker", "alm", "--persistent", "--", "python3", "model.py"]
