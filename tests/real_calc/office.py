"""Starting and stopping LibreOffice on a profile of its own."""

import contextlib
import functools
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from unittest import mock

from lgp_addin import hosts
from lgp_addin.install import calc
from lgp_addin.install.calc import find_program, office_environment
from tests.real_calc.book import Book
from tests.real_calc.remote import Driver, RemoteError

NOBODY = 65534
AS_CONFIGURED = 3  # MacroExecMode.USE_CONFIG: the security that a user has


@functools.cache
def office_python():
    """Return the Python that can import uno, or None where LibreOffice cannot be driven."""
    soffice = find_program("soffice")
    if soffice is None or os.name != "posix":
        return None
    folder = soffice.parent
    for python in (folder / "python", folder.parent / "Resources/python", Path("/usr/bin/python3")):
        if python.exists() and not subprocess.run([python, "-c", "import uno"]).returncode:
            return python
    return None


@contextlib.contextmanager
def as_ordinary_user(profile):
    """unopkg serves only ordinary users, so under root run it as one, who owns the profile."""
    run = subprocess.run

    def run_as_nobody(command, **options):
        owned = [profile, *profile.rglob("*")]
        owned += [Path(word).parent for word in command if word.endswith(".oxt")]
        for path in owned:
            os.chown(path, NOBODY, NOBODY, follow_symlinks=False)
        options["env"] = {**options["env"], "HOME": str(profile)}
        return run(command, user=NOBODY, group=NOBODY, cwd=profile, **options)

    with mock.patch("subprocess.run", run_as_nobody if os.geteuid() == 0 else run):
        yield


class Office:
    """LibreOffice with LGP installed. Without a `display` it is headless."""

    def __init__(self, display=None):
        self.profile = Path(tempfile.mkdtemp(prefix="lgp-calc-"))
        self.display = display
        self.process = None

    def __enter__(self):
        try:
            self.install()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.profile, ignore_errors=True)

    def install(self):
        with as_ordinary_user(self.profile):
            return calc.install(self.profile)

    def uninstall(self):
        with as_ordinary_user(self.profile):
            return calc.uninstall(self.profile)

    def start(self, **variables):
        pipe = f"pipe,name={self.profile.name}"
        command = [find_program("soffice"), f"-env:UserInstallation={self.profile.as_uri()}"]
        command += ["--norestore", "--nologo", "--nodefault", f"--accept={pipe};urp;"]
        # HOME and BROWSER keep what the actions write and show inside the profile.
        environment = {**office_environment(), "HOME": str(self.profile), "BROWSER": "true"}
        environment.update(variables)
        if self.display:
            environment["DISPLAY"] = self.display
        else:
            command.append("--headless")
        with (self.profile / "office.log").open("ab") as log:
            self.process = subprocess.Popen(
                command, env=environment, stdout=log, stderr=log, start_new_session=True
            )
        self.driver, self.desktop = Driver(office_python()), None
        self.uno = self.driver.module("uno")
        self.context = self.uno.getComponentContext()
        resolver = self.create("com.sun.star.bridge.UnoUrlResolver")
        deadline = time.monotonic() + 120
        while True:
            try:
                self.context = resolver.resolve(f"uno:{pipe};urp;StarOffice.ComponentContext")
                break
            except RemoteError:
                if time.monotonic() > deadline or self.process.poll() is not None:
                    raise
                time.sleep(0.1)
        self.desktop = self.create("com.sun.star.frame.Desktop")

    def stop(self):
        if self.process is None:
            return
        with self.watchdog(30):
            with contextlib.suppress(RemoteError, AttributeError):
                self.desktop.terminate()
            self.process.wait()
        self.driver.close()
        self.process = None

    @contextlib.contextmanager
    def watchdog(self, seconds):
        """Kill a LibreOffice that hangs, so that the caller fails and does not wait for ever."""
        timer = threading.Timer(seconds, lambda: os.killpg(self.process.pid, signal.SIGKILL))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def pairs(self, kind, **values):
        """Return keyword arguments as PropertyValues or NamedValues."""
        made = tuple(self.uno.createUnoStruct(f"com.sun.star.beans.{kind}") for _ in values)
        for pair, (name, value) in zip(made, values.items(), strict=True):
            pair.Name, pair.Value = name, value
        return made

    def open(self, path=None, **options):
        """Open a workbook, or an empty one."""
        url = Path(path).as_uri() if path else "private:factory/scalc"
        options = self.pairs("PropertyValue", **{"MacroExecutionMode": AS_CONFIGURED, **options})
        return Book(self, self.desktop.loadComponentFromURL(url, "_blank", 0, options))

    def documents(self):
        found = self.desktop.Components.createEnumeration()
        return [found.nextElement() for _ in iter(found.hasMoreElements, False)]

    def close_all(self):
        for document in self.documents():
            document.close(True)

    def menu(self, inside=None):
        """Return the address of each entry of the LGP menu, or of a submenu, by its title."""
        path = "/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar/org.lgp/Submenu"
        settings = self.create("com.sun.star.configuration.ConfigurationProvider")
        nodes = settings.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationAccess",
            self.pairs("PropertyValue", nodepath=path),
        )
        entries = [nodes.getByName(name) for name in sorted(nodes.ElementNames)]
        if inside:
            nodes = next(entry for entry in entries if entry.Title == inside).Submenu
            entries = [nodes.getByName(name) for name in sorted(nodes.ElementNames)]
        return {entry.Title: entry.URL for entry in entries if entry.Title}

    def extension(self, module):
        """Import one of the extension's modules in the driver."""
        self.driver.module("site").addsitedir(str(Path(hosts.__file__).with_name("calc")))
        return self.driver.module(f"extension.{module}")

    def workers(self):
        """Return the process ids of the workers that this LibreOffice has started."""
        command = ["ps", "-A", "-ww", "-o", "pid=,pgid=,args="]
        listed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        found = [line.split() for line in listed.splitlines() if line.endswith("calc.worker")]
        return [int(pid) for pid, group, *_ in found if int(group) == self.process.pid]
