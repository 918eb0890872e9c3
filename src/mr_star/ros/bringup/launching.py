"""Turns a bring-up into the actions of `ros2 launch`. The launch files are one call to this."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import launch_ros.actions
from ament_index_python import get_package_share_directory, get_packages_with_prefixes
from launch import LaunchDescription, actions
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.parameter_descriptions import ParameterValue

from mr_star.errors import MissingDependencyError
from mr_star.ros.bringup.actions import PACKAGE, Action, Include, Node
from mr_star.ros.bringup.arguments import DEFAULTS, describe
from mr_star.ros.bringup.isolation import localhost_only
from mr_star.ros.bringup.launches import SIMULATED, plan_launch
from mr_star.ros.bringup.restarts import Restarts


def launch_description(launch: str) -> Any:
    """Returns the description of `<launch>.launch.py`."""
    declarations = [
        actions.DeclareLaunchArgument(name, default_value=default, description=describe(name))
        for name, default in DEFAULTS[launch].items()
    ]
    return LaunchDescription(
        [*declarations, actions.OpaqueFunction(function=_start, args=[launch])]
    )


def _start(context: Any, launch: str) -> list[Any]:
    given = {name: context.launch_configurations[name] for name in DEFAULTS[launch]}
    scratch = Path(tempfile.mkdtemp(prefix="mr-star-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    planned = plan_launch(launch, given, scratch, _require_packages)
    return [*(_stay_on_this_machine() if launch in SIMULATED else []), *map(_action, planned)]


def _require_packages(planned: Sequence[Action]) -> None:
    if missing := {action.package for action in planned} - get_packages_with_prefixes().keys():
        raise MissingDependencyError(
            f"install and source the ROS packages {', '.join(sorted(missing))}"
        )


def _stay_on_this_machine() -> list[Any]:
    wanted = localhost_only(os.environ) | {"GZ_IP": "127.0.0.1"}
    return [actions.UnsetEnvironmentVariable(key) for key in os.environ.keys() - wanted.keys()] + [
        actions.SetEnvironmentVariable(key, value)
        for key, value in wanted.items()
        if os.environ.get(key) != value
    ]


def _action(planned: Action, restarts: Restarts | None = None) -> Any:
    if isinstance(planned, Include):
        file = Path(get_package_share_directory(planned.package), "launch", planned.file)
        include = actions.IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(file)), launch_arguments=planned.arguments.items()
        )
        return actions.GroupAction([include])
    values = {key: ParameterValue(v, value_type=type(v)) for key, v in planned.parameters.items()}
    files = [planned.parameter_file] if planned.parameter_file else []
    return launch_ros.actions.Node(
        package=planned.package,
        executable=planned.executable,
        name=planned.name,
        namespace=planned.namespace or None,
        parameters=[*files, values] if values else files,
        remappings=list(planned.remappings.items()),
        arguments=list(planned.arguments),
        prefix=planned.prefix,
        output="screen",
        on_exit=partial(_after_exit, planned, restarts or Restarts()),
    )


def _after_exit(node: Node, restarts: Restarts, event: Any, context: Any) -> Any:
    """Restarts a node that died. launch's `respawn` would also restart one that has finished."""
    if context.is_shutdown:
        return None
    if node.package == PACKAGE and restarts.allows(event.returncode):
        return [
            actions.LogInfo(msg=f"restarting {node.label}"),
            _action(node.restarted(), restarts),
        ]
    return actions.Shutdown(reason=f"{event.process_name} ended") if node.vital else None
