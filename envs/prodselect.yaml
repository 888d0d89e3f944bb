# For `snakemake --software-deployment-method conda`. The library itself is not installed here:
# jobs import the copy that runs the workflow, so the two cannot differ (see docs/cluster.md).
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - filelock==4.7.0
      - geoparse==2.0.4
      - h5py==3.16.0
      - isal==1.9.1
      - jinja2==3.1.6
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - msgspec==0.23.0
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pyarrow==26.0.1
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - rdata==1.1.0
      - requests==2.34.2
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - six==1.17.0
      - snakemake==9.27.2
      - tqdm==4.70.2
      - urllib3==2.8.1
