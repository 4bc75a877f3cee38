!> A word or numbers under a name, "table.key", as a linking program gives them.
module pyplume_named_value
   use pyplume_kinds, only: unset, wp
   use pyplume_presets, only: value_in
   use pyplume_setting, only: setting, word_length
   use pyplume_setting_limits, only: setting_limits
   use pyplume_status, only: bad_argument, status_type
   use pyplume_words, only: lower_case, next_word, numbers_in, place_in, text_of
   implicit none(type, external)
   private
   public :: named_value, new_named_value, check_limits, check_named, next_choice, record, &
             no_numbers

   real(wp), parameter :: no_numbers(0) = 0

   type, extends(setting) :: named_value
      character(len=word_length) :: table = ""  !< Blank if the name has no point
      integer :: number = 1  !< Of the source, species, station and so on
   contains
      procedure :: name
      procedure :: call_it
      procedure :: with_gaps
      procedure :: check_levels
      procedure :: give_whole
      procedure :: give_each
      procedure :: pick
   end type named_value

   !> Of the names that are no keys of a scenario, or that take numbers where it takes words.
   !&<
   character(len=*), parameter :: own_limits(*) = [character(len=48) :: &
      "threads 1,1024", "seconds 0.001,86400", "distance 0.001,1e8", "values -1e37,1e37", &
      "weather.stability_class 1,6", "weather.day 1,366", "weather.hour 0,24", &
      "weather.low_cloud 0,10", "weather.ceiling_height 0,1e6", "weather.wind_exponent 0,1", &
      "weather.temperature_gradient -1,1", "weather.convective_velocity 0,50", &
      "weather.roughness 1e-5,10", "weather.frozen_precipitation 0,1", "weather.ozone 0,1e4", &
      "weather.ammonia 0,1e4", "weather.convective_height 0,1e5", &
      "weather.mechanical_height 0,1e5", "weather.temperature_height 0.1,1000", &
      "weather.station_elevation -500,9000", "weather.adjusted_friction 0,1", &
      "source.emission 0,1e30", "source.population 0,1e9", "source.polygon -1e8,1e8", &
      "source.building_height 0,1000", "source.building_width 0,1e4", "field.cells 1,1e5", &
      "field.corner -1e8,1e8", "field.spacing 0.1,1e6", "field.layer_faces 0,1e5", &
      "field.elevation -500,9000", "field.land_use -9999,9999", "field.roughness 1e-6,10", &
      "field.latitude -90,90", "field.longitude -360,360", "downwind 0,1e8", &
      "average.steps 1,1e5", "average.ranks 1,1e6", "average.percentile 0,100", &
      "average.thresholds -1e37,1e37", "particles.grid 0,1e9", "chemistry.species 0,1e6", &
      "source.groups 2,1e5", "station.x -1e8,1e8", "station.y -1e8,1e8", &
      "level.height 0,1e5", "level.wind_speed 0,200", "level.wind_direction 0,360", &
      "level.temperature 150,350", "level.pressure 0,120000", "level.humidity 0,110", &
      "level.sigma_theta 0,104", "level.sigma_w 0,20"]
   !&>

contains

   !> Names and words may be in any case. Numbers must be finite and within the name's limits.
   pure subroutine new_named_value(name, number, word, numbers, given, status)
      character(len=*), intent(in) :: name, word
      integer, intent(in) :: number
      real(wp), intent(in) :: numbers(:)
      type(named_value), intent(out) :: given
      type(status_type), intent(inout) :: status
      integer :: stat

      call given%call_it(name, number, status)
      given%word = lower_case(adjustl(word))
      allocate (given%numbers, source=numbers, stat=stat)
      call status%check_allocation(stat, "the values")
      call status%require(len_trim(adjustl(word)) <= word_length, "the word is too long")
      call status%require(word /= "" .or. size(numbers) > 0, "no value is given")
      if (.not. status%failed()) call check_limits(given%name(), given%word, numbers, status)
   end subroutine new_named_value

   pure subroutine call_it(self, name, number, status)
      class(named_value), intent(inout) :: self
      character(len=*), intent(in) :: name
      integer, intent(in) :: number
      type(status_type), intent(inout) :: status
      integer :: point

      point = index(name, ".")
      self%table = lower_case(adjustl(name(:point - 1)))
      self%key = lower_case(adjustl(name(point + 1:)))
      self%number = number
      call status%require(max(point - 1, len_trim(name) - point) <= word_length, &
                          "no name is so long")
   end subroutine call_it

   !> The numbers of a table of levels, in which -999 marks what was not measured.
   pure function with_gaps(self) result(numbers)
      class(named_value), intent(in) :: self
      real(wp), allocatable :: numbers(:)

      numbers = merge(unset, self%numbers, self%numbers == -999)
   end function with_gaps

   !> Check each column of a table of levels by the limits of a name.
   pure subroutine check_levels(self, first, names, status)
      class(named_value), intent(in) :: self
      integer, intent(in) :: first  !< The number at which the table begins
      character(len=*), intent(in) :: names  !< Of its columns
      type(status_type), intent(inout) :: status
      character(len=word_length) :: column
      integer :: columns, position, i

      columns = 1 + count([(names(i:i) == " ", i=1, len(names))])
      call status%require(size(self%numbers) >= first &
                          .and. mod(size(self%numbers) - first + 1, columns) == 0, &
                          "each level needs: "//names)
      position = 1
      do i = 0, columns - 1
         call next_word(names, position, column)
         associate (values => self%numbers(first + i::columns))
            call check_named(trim(column), "level."//trim(column), pack(values, values /= -999), &
                             status)
         end associate
      end do
   end subroutine check_levels

   pure character(len=2*word_length + 1) function name(self)
      class(named_value), intent(in) :: self

      name = self%key
      if (self%table /= "") name = trim(self%table)//"."//self%key
   end function name

   pure subroutine check_limits(name, word, numbers, status)
      character(len=*), intent(in) :: name, word
      real(wp), intent(in) :: numbers(:)
      type(status_type), intent(inout) :: status
      real(wp), parameter :: rounding = 1e-7_wp  ! Of a limit that came as a default real
      character(len=len(setting_limits)) :: allowed
      real(wp) :: range(2)
      integer :: i

      allowed = limits_in(own_limits, name)
      if (allowed == "") allowed = limits_in(setting_limits, name)
      range = [-1e30_wp, 1e30_wp]
      if (index(allowed, ",") > 0) then
         range = numbers_in(allowed)
         call status%require(word == "" .or. word == "unset", &
                             'got "'//trim(word)//'", expected a number')
      else if (allowed /= "" .and. place_in(trim(allowed), word) == 0) then
         call status%fail(bad_argument, 'got "'//trim(word)//'", expected one of: '//allowed)
      end if
      do i = 1, size(numbers)
         if (numbers(i) >= range(1) - rounding*abs(range(1)) &
             .and. numbers(i) <= range(2) + rounding*abs(range(2))) cycle
         call status%fail(bad_argument, "got "//trim(text_of(numbers(i)))//", expected " &
                          //trim(text_of(range(1)))//" to "//text_of(range(2)))
         return
      end do
   end subroutine check_limits

   !> Check an argument of a formula by the limits of a name, and say which if it fails.
   pure subroutine check_named(argument, name, numbers, status)
      character(len=*), intent(in) :: argument, name
      real(wp), intent(in) :: numbers(:)
      type(status_type), intent(inout) :: status

      if (status%failed()) return
      call check_limits(name, "", numbers, status)
      if (status%failed()) status%message = argument//": "//trim(status%message)
   end subroutine check_named

   pure character(len=len(setting_limits)) function limits_in(rows, name) result(allowed)
      character(len=*), intent(in) :: rows(:), name
      integer :: i, n

      allowed = ""
      n = len_trim(name)
      if (n + 2 > len(rows)) return
      do i = 1, size(rows)
         if (rows(i) (n + 1:n + 1) /= " " .or. rows(i) (1:1) /= name(1:1)) cycle
         if (rows(i) (:n) /= name(:n)) cycle
         allowed = rows(i) (n + 2:)
         return
      end do
   end function limits_in

   pure subroutine give_whole(self, whole, status)
      class(named_value), intent(in) :: self
      integer, intent(inout) :: whole
      type(status_type), intent(inout) :: status
      real(wp) :: number

      number = 0
      call self%give(number, status)
      call status%require(number == aint(number) .and. abs(number) < huge(1), "it must be whole")
      if (.not. status%failed()) whole = nint(number)
   end subroutine give_whole

   !> Give a number for each of n places, or one for all.
   pure subroutine give_each(self, n, numbers, status)
      class(named_value), intent(in) :: self
      integer, intent(in) :: n
      real(wp), intent(inout) :: numbers(n)
      type(status_type), intent(inout) :: status

      if (size(self%numbers) == n) then
         numbers = self%numbers
      else if (size(self%numbers) == 1) then
         numbers = self%numbers(1)
      else
         call status%fail(bad_argument, "got "//trim(text_of(size(self%numbers))) &
                          //" values, expected 1 or "//text_of(n))
      end if
   end subroutine give_each

   !> Require the number of one of `count` things, or of the next if they may still grow.
   pure subroutine pick(self, count, may_add, status)
      class(named_value), intent(in) :: self
      integer, intent(in) :: count
      logical, intent(in) :: may_add
      type(status_type), intent(inout) :: status
      integer :: last

      last = count + merge(1, 0, may_add)
      if (self%number >= 1 .and. self%number <= last) return
      call status%fail(bad_argument, "got number "//trim(text_of(self%number))//", expected 1 to " &
                       //text_of(last))
   end subroutine pick

   !> Add a setting to those that the presets are told of. Of numbers they need only the first.
   pure subroutine record(given, settings)
      type(named_value), intent(in) :: given
      character(len=:), allocatable, intent(inout) :: settings
      character(len=word_length) :: value

      value = given%word
      if (value == "") value = text_of(given%numbers(1))
      if (.not. allocated(settings)) settings = " "
      settings = settings//trim(given%name())//"="//trim(value)//" "
   end subroutine record

   !> The next of a preset's choices that the user has not overridden. After the last it has no key.
   pure subroutine next_choice(chosen, settings, position, choice)
      character(len=*), intent(in) :: chosen, settings
      integer, intent(inout) :: position
      type(named_value), intent(out) :: choice
      character(len=256) :: word
      integer :: point, equals

      do
         call next_word(chosen, position, word)
         if (word == "") return
         equals = index(word, "=")
         if (value_in(settings, word(:equals - 1)) == "") exit
      end do
      point = index(word, ".")
      choice%table = word(:point - 1)
      choice%key = word(point + 1:equals - 1)
      if (scan(word(equals + 1:equals + 1), "0123456789") > 0) then
         choice%numbers = numbers_in(word(equals + 1:))
      else
         choice%word = word(equals + 1:equals + word_length)
         allocate (choice%numbers(0))
      end if
   end subroutine next_choice

end module pyplume_named_value
