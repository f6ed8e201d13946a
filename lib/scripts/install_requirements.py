# Takes an empty folder, requirements and constraints, and installs into the folder's "packages".
import glob
import hashlib
import os
import re
import shutil
import subprocess
import sys
import urllib.parse
import zipfile

folder, requirements, constraints = sys.argv[1:]
target = os.path.join(folder, "packages")
scratch = os.path.join(folder, "scratch")


# pip does not see what the image has, and would fetch Spark again for any package that depends on it.
def stand_in_for_pyspark():
    (jar,) = glob.glob(os.path.join(os.environ.get("SPARK_HOME", "/opt/spark"), "jars", "spark-core_*.jar"))
    version = re.search(r"-(\d+\.\d+\.\d+)", os.path.basename(jar))[1]
    path = os.path.join(scratch, f"pyspark-{version}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        about = f"pyspark-{version}.dist-info/"
        wheel.writestr(about + "METADATA", f"Metadata-Version: 2.1\nName: pyspark\nVersion: {version}\n")
        wheel.writestr(about + "WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(about + "RECORD", "")
    if not re.search(r"--hash[= ]|--require-hashes", requirements):
        return path
    with open(path, "rb") as wheel:
        return f"{path} --hash=sha256:{hashlib.sha256(wheel.read()).hexdigest()}"


def saved(name, text):
    path = os.path.join(scratch, name)
    with open(path, "w", encoding="utf-8-sig") as file:
        file.write(text)
    return path


# pip hides the password of an index's URL in all that it prints.
def environment():
    env = dict(os.environ, HOME=scratch, TMPDIR=scratch)
    password = env.pop("SPARK_MIRROR_PASSWORD", "")
    if password:
        login = ":".join(urllib.parse.quote(part, safe="") for part in (env["SPARK_MIRROR_USER"], password))
        env["PIP_INDEX_URL"] = env["PIP_INDEX_URL"].replace("://", f"://{login}@", 1)
    return env


# An init container may run again in the same pod.
for old in (target, scratch):
    shutil.rmtree(old, ignore_errors=True)
os.makedirs(scratch)
command = [sys.executable, "-m", "pip", "install", "--target", target]
command += ["--no-cache-dir", "--no-compile", "--no-input", "--disable-pip-version-check", "--progress-bar", "off"]
command += ["-r", saved("requirements.txt", f"{requirements}\n{stand_in_for_pyspark()}\n")]
command += ["-c", saved("constraints.txt", constraints)]
if subprocess.run(command, env=environment()).returncode != 0:
    sys.exit("dependencies.pip could not be installed. If the index is out of reach, set mirrors.python, proxy or trust.")
# Packages such as pyspark-client bring these under another name.
for path in (os.path.join(target, "pyspark"), os.path.join(target, "py4j"), scratch):
    shutil.rmtree(path, ignore_errors=True)
