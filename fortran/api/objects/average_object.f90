!> The statistics for a linking program: means over a number of steps, their ranks and exceedances,
!> and the mean of the whole period.
module pyplume_average_object
   use pyplume_averager, only: averager, closing, inside, new_averager
   use pyplume_highest, only: rank_of_percentile
   use pyplume_kinds, only: is_set, sp, unset, wp
   use pyplume_named_value, only: named_value
   use pyplume_object, only: object_type
   use pyplume_status, only: status_type
   use pyplume_words, only: text_of
   implicit none(type, external)
   private
   public :: average_object

   type, extends(object_type) :: average_object
      integer :: length = 1, ranks = 1  !< Steps in a mean, and how many of the highest are kept
      logical :: running = .false.
      real(wp) :: percentile = unset
      real(wp), allocatable :: thresholds(:)
      real(wp), allocatable :: values(:, :)  !< Of the next step, by cell, in one column
      logical :: has_values = .false., valid = .true.
      integer :: steps = 0
      type(averager) :: means, period
      real(sp), allocatable :: last_mean(:, :)
   contains
      procedure :: set
      procedure :: step
      procedure :: get
      procedure :: take
   end type average_object

contains

   subroutine set(self, given, status)
      class(average_object), intent(inout) :: self
      type(named_value), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%name())
      case ("values")
         call self%take(size(given%numbers), given%numbers, .true., status)
      case ("valid")
         call given%give(self%valid, status)
      case ("average.percentile")
         call given%give(self%percentile, status)
      case ("average.steps", "average.ranks", "average.running", "average.thresholds")
         call self%require_unstarted(status)
         if (status%failed()) return
         if (given%key == "steps") call given%give_whole(self%length, status)
         if (given%key == "ranks") call given%give_whole(self%ranks, status)
         if (given%key == "running") call given%give(self%running, status)
         if (given%key == "thresholds") call given%give(self%thresholds, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set

   !> Keep the values of the next step.
   pure subroutine take(self, n, values, valid, status)
      class(average_object), intent(inout) :: self
      integer, intent(in) :: n
      real(wp), intent(in) :: values(n)
      logical, intent(in) :: valid
      type(status_type), intent(inout) :: status
      integer :: stat

      stat = 0
      if (.not. allocated(self%values) .and. n > 0) allocate (self%values(n, 1), stat=stat)
      call status%check_allocation(stat, "the values")
      call status%require(n > 0, "it needs numbers")
      if (status%failed()) return
      call status%require(n == size(self%values), "got "//trim(text_of(n))//" values, expected " &
                          //trim(text_of(size(self%values)))//" as before")
      if (status%failed()) return
      self%values(:, 1) = values
      self%has_values = .true.
      self%valid = valid
   end subroutine take

   subroutine start(self, status)
      type(average_object), intent(inout) :: self
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: thresholds(:, :)
      integer :: k, stat

      if (.not. allocated(self%thresholds)) allocate (self%thresholds(0))
      if (allocated(self%last_mean)) deallocate (self%last_mean)
      allocate (thresholds(size(self%values), size(self%thresholds)), &
                self%last_mean(size(self%values), 1), stat=stat)
      call status%check_allocation(stat, "the statistics")
      if (status%failed()) return
      do k = 1, size(self%thresholds)
         thresholds(:, k) = self%thresholds(k)
      end do
      call new_averager(merge(self%length, 0, self%running), .true., .false., self%ranks, &
                        thresholds, self%means, status)
      call new_averager(0, .false., .false., 0, thresholds(:, :0), self%period, status)
      self%started = .not. status%failed()
   end subroutine start

   subroutine step(self, seconds, status)
      class(average_object), intent(inout) :: self
      real(wp), intent(in) :: seconds  !< Every step has the same weight
      type(status_type), intent(inout) :: status
      real(sp) :: no_errors(0, 0)
      logical :: closes

      call status%require(self%has_values .or. (allocated(self%values) .and. .not. self%valid), &
                          "set the step's values, or feed them")
      if (.not. (status%failed() .or. self%started)) call start(self, status)
      if (status%failed()) return
      if (.not. self%valid) self%values = 0
      self%steps = self%steps + 1
      closes = mod(self%steps, self%length) == 0 .or. (self%running .and. self%steps >= self%length)
      call self%means%add(self%values, self%values, [self%valid], &
                          [merge(closing, inside, closes)], self%threads, &
                          self%last_mean(:, :merge(1, 0, closes)), no_errors, status)
      call self%period%add(self%values, self%values, [self%valid], [inside], self%threads, &
                           self%last_mean(:, :0), no_errors, status)
      self%has_values = .false.
      self%valid = .true.
   end subroutine step

   subroutine get(self, wanted, values, status)
      class(average_object), intent(inout) :: self
      type(named_value), intent(in) :: wanted
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status

      call status%require(self%started, "there is no result before a step has succeeded")
      if (status%failed()) return
      select case (wanted%name())
      case ("count")
         values = [real(self%means%counted, wp)]
      case ("period_mean")
         call status%require(self%period%valid_hours > 0, "no step was valid")
         if (.not. status%failed()) values = self%period%total/self%period%valid_hours
      case ("mean")
         call status%require(self%means%closed > 0, "no mean is complete")
         if (.not. status%failed()) values = self%last_mean(:, 1)
         if (.not. status%failed()) call status%require(is_set(values(1)), "it had no valid step")
      case ("exceedances")
         call wanted%pick(size(self%thresholds), .false., status)
         if (.not. status%failed()) values = self%means%exceedances(:, wanted%number)
      case ("highest", "highest_step")
         call of_rank(self, wanted%number, wanted%key == "highest_step", values, status)
      case ("percentile")
         call status%require(is_set(self%percentile), "set average.percentile")
         if (status%failed()) return
         call of_rank(self, rank_of_percentile(self%percentile, max(self%means%counted, 1)), &
                      .false., values, status)
      case default
      end select
   end subroutine get

   !> The means of one rank, or the steps at which they end.
   pure subroutine of_rank(self, rank, when, values, status)
      type(average_object), intent(inout) :: self
      integer, intent(in) :: rank
      logical, intent(in) :: when
      real(wp), allocatable, intent(out) :: values(:)
      type(status_type), intent(inout) :: status
      real(sp), allocatable :: means(:, :), errors(:, :)
      integer, allocatable :: numbers(:, :)
      integer :: n, stat

      call status%require(rank >= 1 .and. rank <= min(self%ranks, self%means%counted), &
                          "it is rank "//trim(text_of(rank))//" of " &
                          //trim(text_of(self%means%counted))//" means, and average.ranks keeps " &
                          //text_of(self%ranks))
      n = size(self%values)
      allocate (means(1, n), numbers(1, n), errors(0, n), values(n), stat=stat)
      call status%check_allocation(stat, "the ranks")
      if (status%failed()) return
      call self%means%highest%ranked([rank], means, numbers, errors, status)
      values = means(1, :)
      if (when) values = merge(numbers(1, :) + self%length - 1, numbers(1, :)*self%length, &
                               self%running)
   end subroutine of_rank

end module pyplume_average_object
