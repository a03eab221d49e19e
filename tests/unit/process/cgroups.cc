#include <surflow/process/cgroups.h>

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>

namespace surflow {
namespace {

namespace fs = std::filesystem;

/// A mock of /proc and /sys.
class Cgroups : public testing::Test {
protected:
  void SetUp() override {
    std::string name = fs::temp_directory_path() / "surflow-cgroups-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    root = name;
  }
  void TearDown() override { fs::remove_all(root); }

  void put(const std::string &name, const std::string &text) const {
    create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }

  fs::path root;
};

TEST_F(Cgroups, TheTightestLimitAboveASystemdScopeCounts) {
  put("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                             "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw");
  put("proc/self/cgroup", "0::/user.slice/user-1.slice/run:1.scope");
  put("sys/fs/cgroup/system.slice/memory.max", "1000");
  put("sys/fs/cgroup/user.slice/user-1.slice/run:1.scope/memory.max", "max");
  EXPECT_TRUE(std::isinf(cgroup_memory_limit(root)));
  put("sys/fs/cgroup/user.slice/user-1.slice/memory.max", "8000000000");
  put("sys/fs/cgroup/user.slice/memory.max", "6000000000");
  EXPECT_EQ(cgroup_memory_limit(root), 6e9);
  put("sys/fs/cgroup/user.slice/user-1.slice/run:1.scope/memory.high", "5000000000");
  EXPECT_EQ(cgroup_memory_limit(root), 5e9);
}

TEST_F(Cgroups, ASlurmJobInVersion1) {
  put("proc/self/mountinfo", "30 25 0:26 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"
                             "31 25 0:27 / /cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                             "32 25 0:28 / /cgroup/mem rw - cgroup cgroup rw,memory");
  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0/task_0\n0::/");
  put("cgroup/mem/memory.limit_in_bytes", "9223372036854771712");
  put("cgroup/mem/other/memory.limit_in_bytes", "1000");
  put("cgroup/mem/slurm/job_7/memory.limit_in_bytes", "4000000000");
  put("cgroup/mem/slurm/job_7/step_0/task_0/memory.limit_in_bytes", "9223372036854771712");
  EXPECT_EQ(cgroup_memory_limit(root), 4e9);
}

TEST_F(Cgroups, AContainerSeesOnlyItsOwnPart) {
  put("proc/self/mountinfo", "9 8 0:28 /docker/1f /sys/fs/cgroup/memory ro - cgroup none memory");
  put("proc/self/cgroup", "4:memory:/docker/1f/job");
  put("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000000");
  EXPECT_EQ(cgroup_memory_limit(root), 3e9);
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "2000000000");
  EXPECT_EQ(cgroup_memory_limit(root), 2e9);
}

TEST_F(Cgroups, WithoutAListOfMountsTheUsualPlacesCount) {
  EXPECT_TRUE(std::isinf(cgroup_memory_limit(root)));
  put("proc/self/cgroup", "0::/job/step");
  put("sys/fs/cgroup/job/memory.max", "1000000000");
  EXPECT_EQ(cgroup_memory_limit(root), 1e9);
}

} // namespace
} // namespace surflow
