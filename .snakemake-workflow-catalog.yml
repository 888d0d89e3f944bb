usage:
  mandatory-flags:
    desc: The rules call the prodselect library, so run `pip install .` in a clone of it first.
    flags: --cores all
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
